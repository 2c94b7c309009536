from support.provings import prove  # noqa: F401
