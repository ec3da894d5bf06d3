"""The field camp of lesson 22: plan, measure, test, measure again and sign (thesis chapter 9)."""
