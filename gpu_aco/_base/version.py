"""The package's version. The middle number rises with each release that offers something new."""

VERSION = "0.3.0"
