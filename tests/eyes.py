"""How far apart colours look, with full colour vision and to each kind of dichromat.

The simulation is that of Machado, Oliveira and Fernandes (2009), and the distance is CIEDE2000.
"""

import numpy as np

VISIONS = {
    "full": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colours):
    rgb = np.array([list(bytes.fromhex(each)) for each in colours]) / 255
    return np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)


def lab(linear_rgb):
    xyz = linear_rgb.clip(0, 1) @ _TO_XYZ.T / _TO_XYZ.sum(axis=1)
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def ciede2000(one, other):
    def vividness(chroma):
        return np.sqrt(chroma**7 / (chroma**7 + 25.0**7))

    def cos(degrees):
        return np.cos(np.radians(degrees))

    (l1, a1, b1), (l2, a2, b2) = np.moveaxis(one, -1, 0), np.moveaxis(other, -1, 0)
    stretch = 1.5 - vividness((np.hypot(a1, b1) + np.hypot(a2, b2)) / 2) / 2
    z1, z2 = stretch * a1 + 1j * b1, stretch * a2 + 1j * b2
    turn = np.angle(z2 * z1.conj())
    hue = np.degrees(np.angle(z1) + turn / 2) % 360
    chroma, off_middle = (abs(z1) + abs(z2)) / 2, ((l1 + l2) / 2 - 50) ** 2
    weight = 1 - 0.17 * cos(hue - 30) + 0.24 * cos(2 * hue)
    weight += 0.32 * cos(3 * hue + 6) - 0.2 * cos(4 * hue - 63)
    in_light = (l2 - l1) / (1 + 0.015 * off_middle / np.sqrt(20 + off_middle))
    in_chroma = (abs(z2) - abs(z1)) / (1 + 0.045 * chroma)
    in_hue = 2 * np.sqrt(abs(z1 * z2)) * np.sin(turn / 2) / (1 + 0.015 * chroma * weight)
    blue = -2 * vividness(chroma) * np.sin(np.radians(60 * np.exp(-(((hue - 275) / 25) ** 2))))
    return np.sqrt(in_light**2 + in_chroma**2 + in_hue**2 + blue * in_chroma * in_hue)


def least_distance(colours):
    """Between any two of them, to the eye that finds those two most alike."""
    seen = np.array([lab(linear(colours) @ np.transpose(each)) for each in VISIONS.values()])
    one, other = np.triu_indices(len(colours), 1)
    return ciede2000(seen[:, one], seen[:, other]).min(initial=100)
