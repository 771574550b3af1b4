"""What each statement became, and what that means for solving."""
