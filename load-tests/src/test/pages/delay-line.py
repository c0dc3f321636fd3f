"""Joins pairs of new TAP devices, each with a one-way delay: delay-line.py MILLISECONDS NAME,NAME..."""

import collections, fcntl, os, select, struct, sys, time

TUNSETIFF, TAP_WITHOUT_HEADER = 0x400454CA, 0x1002


def tap(name):
    device = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", name.encode(), TAP_WITHOUT_HEADER))
    return device


delay, other_end, travelling = float(sys.argv[1]) / 1000, {}, collections.deque()
for pair in sys.argv[2:]:
    near, far = map(tap, pair.split(","))
    other_end.update({near: far, far: near})
print("ready", flush=True)
while True:
    wait = max(0.0005, travelling[0][0] - time.monotonic()) if travelling else None
    for device in select.select(other_end, [], [], wait)[0]:
        try:
            while True:
                travelling.append((time.monotonic() + delay, other_end[device], os.read(device, 2048)))
        except BlockingIOError:
            pass
    while travelling and travelling[0][0] <= time.monotonic():
        try:
            os.write(*travelling.popleft()[1:])
        except OSError:
            pass  # The device is down, so the frame is lost.
