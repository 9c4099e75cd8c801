"""Drives the emulated FT232H and its PCF8574 backpack with pyftdi, to test the emulation.

It writes its argument to the display, and prints the addresses that answer and the text as read back.
"""

import sys
import time

from pyftdi.i2c import I2cController, I2cPort

RS, RW, E, BACKLIGHT = 1, 2, 4, 8


def write_nibble(port: I2cPort, register: int, nibble: int) -> None:
    value = nibble << 4 | register | BACKLIGHT
    port.write([value, value | E, value])


def write(port: I2cPort, register: int, data: bytes) -> None:
    for byte in data:
        write_nibble(port, register, byte >> 4)
        write_nibble(port, register, byte & 0x0F)
        time.sleep(0.003)


def read_nibble(port: I2cPort) -> int:
    value = 0xF0 | RS | RW | BACKLIGHT
    pins = port.exchange([value, value | E], 1)[0]
    port.write([value])
    return pins >> 4


def main(text: bytes) -> None:
    controller = I2cController()
    controller.configure("ftdi://ftdi:232h/1")
    print("answers:", [hex(address) for address in range(0x20, 0x28) if controller.poll(address, write=True)])
    port = controller.get_port(0x27)
    port.write([0xFF & ~E])
    for nibble in (3, 3, 3, 2):
        write_nibble(port, 0, nibble)
        time.sleep(0.005)
    write(port, 0, bytes([0x28, 0x0C, 0x06, 0x01]))
    write(port, RS, text)
    write(port, 0, bytes([0x80]))
    print("read back:", bytes(read_nibble(port) << 4 | read_nibble(port) for _ in text).decode())
    controller.close()


if __name__ == "__main__":
    main(sys.argv[1].encode())
