"""From runs to estimates that can be trusted: warm-up, batch means, replications and their intervals."""
