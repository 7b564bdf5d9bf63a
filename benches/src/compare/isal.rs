//! ISA-L's encoder, set up for the same parities as ours.

use std::ffi::c_int;

use erasure_isa_l_sys as sys;

type Init = unsafe extern "C" fn(c_int, c_int, *mut u8, *mut u8);
type Encode = unsafe extern "C" fn(c_int, c_int, c_int, *mut u8, *mut *mut u8, *mut *mut u8);

pub(crate) struct Encoder {
    shape: (usize, usize),
    tables: Vec<u8>,
    encode: Encode,
    pointers: Vec<*mut u8>,
}

impl Encoder {
    /// The routine that ISA-L picks for this CPU, which uses GFNI where there is any.
    pub(crate) fn best(matrix: &[Vec<gf::Element>]) -> Self {
        Self::new(matrix, sys::ec_init_tables, sys::ec_encode_data)
    }

    /// The same for the parity shards of a coder over GF(2^8), whose matrix shows on unit vectors.
    pub(crate) fn of_coder(coder: &codes::ErasureCoder) -> Self {
        let data = coder.data_shards();
        let unit = |j| (0..data).map(|i| u8::from(i == j)).collect();
        let mut shards: Vec<Vec<u8>> = (0..coder.total_shards()).map(unit).collect();
        coder.encode(&mut shards).expect("the shards fit");
        Self::of_bytes(shards[data..].iter().map(Vec::as_slice))
    }

    /// The same for the parity rows of `gf_gen_cauchy1_matrix`.
    pub(crate) fn cauchy(data: usize, parity: usize) -> Self {
        let mut entries = vec![0; (data + parity) * data];
        // SAFETY: there is room for that many rows of `data` entries.
        unsafe {
            sys::gf_gen_cauchy1_matrix(
                entries.as_mut_ptr(),
                (data + parity) as c_int,
                data as c_int,
            )
        };
        Self::of_bytes(entries.chunks(data).skip(data))
    }

    fn of_bytes<'a>(rows: impl Iterator<Item = &'a [u8]>) -> Self {
        let entry = |&byte: &u8| gf::Field::GF256.element(byte.into()).expect("it is a byte");
        Self::best(&Vec::from_iter(
            rows.map(|row| row.iter().map(entry).collect()),
        ))
    }

    /// `ec_encode_data_avx2`, if this CPU can run it.
    pub(crate) fn avx2(matrix: &[Vec<gf::Element>]) -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return Some(Self::new(
                matrix,
                sys::ec_init_tables_base,
                sys::ec_encode_data_avx2,
            ));
        }
        None
    }

    fn new(matrix: &[Vec<gf::Element>], init: Init, encode: Encode) -> Self {
        let (k, r) = (matrix[0].len(), matrix.len());
        let mut entries: Vec<_> = matrix
            .iter()
            .flat_map(|row| &row[..k])
            .map(|entry| entry.value() as u8)
            .collect();
        let mut tables = vec![0; 32 * k * r];
        // SAFETY: there are k·r entries, and the 32 bytes of table that ISA-L asks for each.
        unsafe {
            init(
                k as c_int,
                r as c_int,
                entries.as_mut_ptr(),
                tables.as_mut_ptr(),
            )
        };
        Self {
            shape: (k, r),
            tables,
            encode,
            pointers: Vec::new(),
        }
    }

    pub(crate) fn apply(&mut self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) {
        self.run(inputs, outputs);
    }

    /// Overwrites the parity shards, which follow the data shards.
    pub(crate) fn encode(&mut self, shards: &mut [Vec<u8>]) {
        let (data, parity) = shards.split_at_mut(self.shape.0);
        self.run(data, parity);
    }

    fn run(&mut self, inputs: &[impl AsRef<[u8]>], outputs: &mut [impl AsMut<[u8]>]) {
        let (len, (k, r)) = (inputs[0].as_ref().len(), self.shape);
        assert_eq!((inputs.len(), outputs.len()), (k, r));
        self.pointers.clear();
        (self.pointers).extend(
            inputs
                .iter()
                .map(|input| input.as_ref()[..len].as_ptr().cast_mut()),
        );
        (self.pointers).extend(
            outputs
                .iter_mut()
                .map(|output| output.as_mut()[..len].as_mut_ptr()),
        );
        let (inputs, outputs) = self.pointers.split_at_mut(k);
        let [len, k, r] =
            [len, k, r].map(|number| c_int::try_from(number).expect("the sizes are small"));
        let tables = self.tables.as_mut_ptr();
        // SAFETY: the tables were made for this shape and routine, every pointer has `len` bytes, and the
        // inputs are only read.
        unsafe { (self.encode)(len, k, r, tables, inputs.as_mut_ptr(), outputs.as_mut_ptr()) }
    }
}
