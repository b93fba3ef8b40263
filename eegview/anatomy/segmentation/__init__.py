"""From a T1 image, or from imported labels, to the tissues of a head."""
