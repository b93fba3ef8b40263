"""The panels of the Anatomy workspace: images, VOIs, electrodes and contacts."""
