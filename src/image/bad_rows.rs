//! Rows that are shown although they arrived garbled, as the noisy lines of a fax are.

/// So many are named. The others are only counted.
const MOST_NAMED: usize = 20;

/// Rows are added from the top, each once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct BadRows {
    named: Vec<u32>,
    count: usize,
}

impl BadRows {
    pub fn add(&mut self, rows: &[u32]) {
        let room = MOST_NAMED - self.named.len();
        self.named.extend(rows.iter().take(room));
        self.count += rows.len();
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Adds those of a later band.
    pub fn append(&mut self, later: &Self) {
        self.add(&later.named);
        self.count += later.count - later.named.len();
    }

    /// The message that lists them, if there are any.
    pub fn describe(&self) -> Option<String> {
        let numbers = Vec::from_iter(self.named.iter().map(u32::to_string)).join(", ");
        let more = match self.count - self.named.len() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        match self.count {
            0 => None,
            1 => Some(format!("1 line is garbled or missing: row {numbers}")),
            count => Some(format!(
                "{count} lines are garbled or missing: rows {numbers}{more}"
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_rows_of_all_bands_are_named_and_the_rest_counted() {
        let mut all = BadRows::default();
        assert_eq!(all.describe(), None);
        all.add(&[3]);
        assert_eq!(
            all.describe().unwrap(),
            "1 line is garbled or missing: row 3"
        );
        let mut later = BadRows::default();
        later.add(&Vec::from_iter(100..130));
        all.append(&later);
        let message = all.describe().unwrap();
        assert!(message.starts_with("31 lines are garbled or missing: rows 3, 100, 101, "));
        assert!(message.ends_with(", 118 and 11 more"));
    }
}
