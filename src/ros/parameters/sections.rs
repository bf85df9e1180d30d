//! Which sections of a parameter file apply to a node.

/// The name of a section, such as `/robot1/explorer`, `/**` or `/*/explorer`.
pub(super) struct Section<'a>(pub(super) &'a str);

impl Section<'_> {
    /// Whether the section applies to the node `full_name`. As in rclcpp, `*` stands for one part
    /// of the name and `**` for any number. Unlike in rclcpp, a bare name matches in every
    /// namespace.
    pub(super) fn applies_to(&self, full_name: &str) -> bool {
        let name: Vec<&str> = parts(full_name).collect();
        if name.last() == Some(&self.0) {
            return true;
        }
        // `reached[n]` says whether the pattern so far matches the first n parts of the name.
        let mut reached = vec![false; name.len() + 1];
        reached[0] = true;
        for pattern in parts(self.0) {
            let can_reach = |count: usize| match pattern {
                "**" => reached[..=count].contains(&true),
                _ if count == 0 => false,
                _ => reached[count - 1] && (pattern == "*" || pattern == name[count - 1]),
            };
            reached = (0..=name.len()).map(can_reach).collect();
        }
        reached[name.len()]
    }

    /// The node name that the section ends in. `None` if it ends in a wildcard.
    pub(super) fn node(&self) -> Option<&str> {
        parts(self.0).last().filter(|last| !last.starts_with('*'))
    }
}

fn parts(name: &str) -> impl Iterator<Item = &str> {
    name.split('/').filter(|part| !part.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_match_as_in_rclcpp() {
        let nodes = ["/me", "/a/me", "/a/b/me", "/b/me", "/a/you"];
        for (section, expected) in [
            ("me", "/me /a/me /a/b/me /b/me"),
            ("/me", "/me"),
            ("a/me", "/a/me"),
            ("/b/me", "/b/me"),
            ("/*", "/me"),
            ("/*/me", "/a/me /b/me"),
            ("/*/*/me", "/a/b/me"),
            ("/a/*", "/a/me /a/you"),
            ("/a/**", "/a/me /a/b/me /a/you"),
            ("/**/me", "/me /a/me /a/b/me /b/me"),
            ("/**/b/*", "/a/b/me /b/me"),
            ("**", "/me /a/me /a/b/me /b/me /a/you"),
            ("a", ""),
            ("/m", ""),
        ] {
            let matched = nodes
                .iter()
                .filter(|node| Section(section).applies_to(node));
            let matched: Vec<&str> = matched.copied().collect();
            assert_eq!(matched.join(" "), expected, "{section}");
        }
    }
}
