/* Stands in for MinGW's gcc.exe, g++.exe and binutils under wine, by running Debian's Linux builds of them.
 *
 * Wine can start a Linux program, but cannot wait for it or read its output. So this writes its arguments to a file,
 * starts relay.py, and waits for the files in which that leaves the result. Standard input is not passed on. */
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

#define LONGEST_WAIT_MS 600000
#define POLL_MS 5

static wchar_t job[MAX_PATH];

static const wchar_t *job_file(const wchar_t *suffix) {
    static wchar_t path[MAX_PATH + 16];
    swprintf(path, MAX_PATH + 16, L"%ls.%ls", job, suffix);
    return path;
}

static void fail(const char *what) {
    fprintf(stderr, "relay: %s\n", what);
    exit(127);
}

static void print_and_remove(const wchar_t *path, FILE *stream) {
    FILE *file = _wfopen(path, L"rb");
    if (!file) fail("the tool left no output");
    _setmode(_fileno(stream), _O_BINARY);
    char buffer[4096];
    for (size_t size; (size = fread(buffer, 1, sizeof buffer, file));) fwrite(buffer, 1, size, stream);
    fclose(file);
    _wremove(path);
}

int wmain(int count, wchar_t **words) {
    wchar_t folder[MAX_PATH];
    GetTempPathW(MAX_PATH, folder);
    if (!GetTempFileNameW(folder, L"job", 0, job)) fail("cannot make a temporary file");
    FILE *file = _wfopen(job, L"wb");
    for (int i = 0; i < count; i++) fwrite(words[i], sizeof(wchar_t), wcslen(words[i]) + 1, file);
    fclose(file);

    const wchar_t *python = _wgetenv(L"RELAY_PYTHON"), *script = _wgetenv(L"RELAY_SCRIPT");
    if (!python || !script) fail("start this through `python -m tools.wine`");
    wchar_t command[4 * MAX_PATH];
    swprintf(command, 4 * MAX_PATH, L"python -IS \"%ls\" \"%ls\"", script, job);
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION process;
    if (!CreateProcessW(python, command, NULL, NULL, FALSE, 0, NULL, NULL, &startup, &process))
        fail("cannot start relay.py");

    for (int waited = 0; !(file = _wfopen(job_file(L"status"), L"rb")); waited += POLL_MS) {
        if (waited > LONGEST_WAIT_MS) fail("the tool did not end");
        Sleep(POLL_MS);
    }
    int status = fgetc(file);
    fclose(file);
    print_and_remove(job_file(L"out"), stdout);
    print_and_remove(job_file(L"err"), stderr);
    _wremove(job_file(L"status"));
    _wremove(job);
    return status;
}
