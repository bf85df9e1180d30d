//! Integer vectors modulo a lattice, so that the compass can compare bearings.

/// The integer combinations of some rows, which are kept in echelon form: row `i`, if there is one,
/// starts at column `i` and is positive there.
#[derive(Debug, Default)]
pub(super) struct Lattice {
    rows: Vec<Option<Vec<i32>>>,
}

impl Lattice {
    /// Brings `vector` to its canonical form. Two vectors get the same form exactly if their
    /// difference is in the lattice.
    pub(super) fn reduce(&self, vector: &mut [i32]) {
        for (column, row) in self.rows.iter().enumerate() {
            if let Some(row) = row {
                subtract_multiple(vector, row, column);
            }
        }
    }

    /// Adds `vector` to the lattice, by Euclid's algorithm on each column in turn.
    pub(super) fn insert(&mut self, mut vector: Vec<i32>) {
        self.rows.resize(vector.len(), None);
        for (column, slot) in self.rows.iter_mut().enumerate() {
            while vector[column] != 0 {
                if vector[column] < 0 {
                    vector
                        .iter_mut()
                        .for_each(|value| *value = value.saturating_neg());
                }
                let Some(mut row) = slot.replace(vector.clone()) else {
                    return;
                };
                row.resize(vector.len(), 0);
                subtract_multiple(&mut row, &vector, column);
                vector = row;
            }
        }
    }
}

/// Leaves `vector[column]` in `0..row[column]`. An overflow would only spoil a guess.
fn subtract_multiple(vector: &mut [i32], row: &[i32], column: usize) {
    let times = vector[column].div_euclid(row[column]);
    if times != 0 {
        for (value, step) in vector.iter_mut().zip(row).skip(column) {
            *value = value.wrapping_sub(step.wrapping_mul(times));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_share_a_form_exactly_when_they_differ_by_the_lattice() {
        let mut lattice = Lattice::default();
        lattice.insert(vec![-6, 3]);
        lattice.insert(vec![4, -2, 0]);
        let form = |mut vector: [i32; 3]| {
            lattice.reduce(&mut vector);
            vector
        };
        assert_eq!(form([2, -1, 0]), [0, 0, 0]);
        assert_eq!(form([-3, 5, 1]), form([7, 0, 1]));
        assert_ne!(form([1, 0, 0]), form([0, 0, 0]));
        assert_ne!(form([2, 0, 0]), form([0, 0, 0]));
    }
}
