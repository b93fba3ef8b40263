"""EEG source imaging for the work-up before epilepsy surgery.

The stable interface is the command line, its JSON, and `eegview.api`. The subpackages are internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
