"""Why a stop is not served."""
