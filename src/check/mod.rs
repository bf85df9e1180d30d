//! Checks that a robot keeps the rules of the exchange.
