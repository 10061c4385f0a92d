"""Reading fluid files, and converting CoolProp's and REFPROP's."""
