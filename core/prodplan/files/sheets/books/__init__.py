"""The files that hold sheets: workbooks, and folders of CSV files."""
