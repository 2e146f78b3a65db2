"""The product `network`: many transmitters by P.533, and their interference by P.842."""
