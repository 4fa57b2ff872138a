"""What all pages share: the state, the controls and the frame around them."""
