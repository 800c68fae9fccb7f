"""Workbooks and folders of CSV files, laid out after the classes of a problem or a plan."""
