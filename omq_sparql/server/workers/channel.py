"""Messages between the server's own processes: a pickled value, and perhaps an open file."""

import os
import pickle
import socket
import struct
from typing import Any

_HEADER = struct.Struct("!Q")


def send(channel: socket.socket, value: object, descriptor: int | None = None) -> None:
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    message = _HEADER.pack(len(data)) + data
    sent = 0 if descriptor is None else socket.send_fds(channel, [message[:4096]], [descriptor])
    if sent < len(message):
        channel.sendall(memoryview(message)[sent:])


def receive(channel: socket.socket) -> tuple[Any, int | None]:
    """Raises `EOFError` or `OSError` if the other process is gone."""
    start, descriptors, _, _ = socket.recv_fds(channel, _HEADER.size, 1)
    try:
        (size,) = _HEADER.unpack(start + _read(channel, _HEADER.size - len(start)))
        return pickle.loads(_read(channel, size)), next(iter(descriptors), None)
    except BaseException:
        for descriptor in descriptors:
            os.close(descriptor)
        raise


def _read(channel: socket.socket, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        if not (count := channel.recv_into(rest)):
            raise EOFError
        rest = rest[count:]
    return data
