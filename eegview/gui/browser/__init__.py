"""The EEG traces and the group average."""
