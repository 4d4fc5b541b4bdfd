"""Growth curves fitted to dated lengths (ELEFAN), to aged fish, or to both."""
