"""Values as they were printed, or as eosctl wrote them, and whether a model gives them digit by digit."""
