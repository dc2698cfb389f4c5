"""A user's own decoders."""

import stimbposd


def one():
    return stimbposd.SinterDecoder_BPOSD()


def several():
    return {"osd": one(), "again": one()}
