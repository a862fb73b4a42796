"""The exports of well-known tools, which are recognised by their headings and never guessed at."""
