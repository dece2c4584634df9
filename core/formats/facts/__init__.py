"""Writing a table of principal facts as XLSX, CSV or ASEG-GDF2."""
