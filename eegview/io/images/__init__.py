"""Reading NIfTI, MGZ and DICOM images into scanner RAS, and writing NIfTI."""
