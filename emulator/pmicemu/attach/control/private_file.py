"""Create a file that only its owner can read."""

import os
import sys


def create_private_file(path: str, content: bytes) -> None:
    """Raises FileExistsError if there is a file already."""
    with open(_create(path), "wb") as file:
        file.write(content)


if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import byref, wintypes

    _THIS_PROCESS_TOKEN = wintypes.HANDLE(-4)
    _INVALID_HANDLE = wintypes.HANDLE(-1)
    _TOKEN_USER = 1
    _GENERIC_WRITE = 0x40000000
    _FILE_SHARE_READ = 1
    _CREATE_NEW = 1
    _FILE_ATTRIBUTE_NORMAL = 0x80

    _advapi32 = ctypes.WinDLL("advapi32", use_last_error=True)
    _kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel32.CreateFileW.restype = wintypes.HANDLE

    class _SecurityAttributes(ctypes.Structure):
        _fields_ = [("size", wintypes.DWORD), ("descriptor", wintypes.LPVOID), ("inherit", wintypes.BOOL)]

    def _create(path: str) -> int:
        # Windows ignores the mode that os.open takes. This access list inherits nothing, and allows only the user.
        rights = f"D:P(A;;FA;;;{_user_id()})"
        descriptor = wintypes.LPVOID()
        _check(_advapi32.ConvertStringSecurityDescriptorToSecurityDescriptorW(rights, 1, byref(descriptor), None))
        try:
            attributes = _SecurityAttributes(ctypes.sizeof(_SecurityAttributes), descriptor, False)
            handle = _kernel32.CreateFileW(
                path, _GENERIC_WRITE, _FILE_SHARE_READ, byref(attributes), _CREATE_NEW, _FILE_ATTRIBUTE_NORMAL, None
            )
            _check(handle != _INVALID_HANDLE.value)
        finally:
            _kernel32.LocalFree(descriptor)
        return msvcrt.open_osfhandle(handle, os.O_WRONLY | os.O_NOINHERIT)

    def _user_id() -> str:
        """The user's security identifier, such as S-1-5-21-...-1001."""
        user = (wintypes.LPVOID * 32)()  # a TOKEN_USER, which starts with a pointer to the identifier
        size = wintypes.DWORD(ctypes.sizeof(user))
        _check(_advapi32.GetTokenInformation(_THIS_PROCESS_TOKEN, _TOKEN_USER, user, size, byref(size)))
        text = wintypes.LPWSTR()
        _check(_advapi32.ConvertSidToStringSidW(wintypes.LPVOID(user[0]), byref(text)))
        try:
            return str(text.value)
        finally:
            _kernel32.LocalFree(text)

    def _check(succeeded: object) -> None:
        if not succeeded:
            raise ctypes.WinError(ctypes.get_last_error())

else:

    def _create(path: str) -> int:
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
