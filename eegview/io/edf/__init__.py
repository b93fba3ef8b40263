"""EDF, EDF+ and BDF: the header, the samples and the annotations."""
