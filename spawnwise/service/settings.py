"""What the person who runs the service can set, and its fixed limits."""

from dataclasses import dataclass, field

MEGABYTE = 1_000_000
UPLOAD_MEGABYTES = 50
# Requests computed at once. The rest wait their turn, which keeps memory flat.
WORKERS = 2
WAITING_TRAININGS = 4
MOST_TRAINING_STOCKS = 50_000
MOST_STOCK_YEARS = 5_000


@dataclass(frozen=True)
class Settings:
    """Without a `token`, only requests addressed to this machine's loopback are answered.

    `stocks` is the size of a training that does not state its own.
    """

    token: str | None = field(default=None, repr=False)
    upload_bytes: int = UPLOAD_MEGABYTES * MEGABYTE
    stocks: int | None = None

    @property
    def too_large(self) -> str:
        """What to tell someone whose upload is over the limit."""
        return (
            f"The upload is over this service's limit of {self.upload_bytes / MEGABYTE:g} MB. "
            "Send fewer rows, or start the service with a higher --max-upload."
        )
