//! Reed-Solomon, Blaum-Roth, generalized EVENODD and GRDP codes: parities and erasures.
