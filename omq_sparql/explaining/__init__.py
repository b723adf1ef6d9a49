"""Why a row is an answer, why it is not, and why there is no model."""
