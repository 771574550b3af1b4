"""Why a solve ended as it did: an IIS, an unbounded ray, or duals."""
