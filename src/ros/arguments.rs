//! What r2r does not tell about the command line: remapped names, and where a parameter came from.

/// The options between `--ros-args` and `--` that matter to us. rcl has already checked them.
#[derive(Debug, Default)]
pub(super) struct Arguments {
    remappings: Vec<Rule>,
    assignments: Vec<Rule>,
    pub(super) parameter_files: Vec<String>,
    /// Words that are not for ROS.
    pub(super) others: Vec<String>,
}

/// `[node:]name:=value`
#[derive(Debug)]
struct Rule {
    node: Option<String>,
    name: String,
    value: String,
}

impl Rule {
    fn parse(text: &str) -> Option<Self> {
        let (target, value) = text.split_once(":=")?;
        let target = target.replace("rostopic://", "");
        let (node, name) = match target.split_once(':') {
            Some((node, name)) => (Some(node.to_owned()), name.to_owned()),
            None => (None, target),
        };
        let value = value.to_owned();
        Some(Self { node, name, value })
    }
}

impl Arguments {
    pub(super) fn parse(words: impl IntoIterator<Item = String>) -> Self {
        let mut arguments = Self::default();
        let mut words = words.into_iter();
        let mut for_ros = false;
        while let Some(word) = words.next() {
            let mut rule = || words.next().as_deref().and_then(Rule::parse);
            match (for_ros, word.as_str()) {
                (_, "--ros-args") => for_ros = true,
                (true, "--") => for_ros = false,
                (true, "-r" | "--remap") => arguments.remappings.extend(rule()),
                (true, "-p" | "--param") => arguments.assignments.extend(rule()),
                (true, "--params-file") => arguments.parameter_files.extend(words.next()),
                (true, _) => {}
                (false, _) => arguments.others.push(word),
            }
        }
        arguments
    }

    /// Whether `parameter` was set with `-p`, as opposed to in a file.
    pub(super) fn assigns(&self, parameter: &str) -> bool {
        self.assignments.iter().any(|rule| rule.name == parameter)
    }

    /// The full name that `topic` has for the node `node` in `namespace`.
    pub(super) fn resolve(&self, topic: &str, namespace: &str, node: &str) -> String {
        let namespace = namespace.trim_end_matches('/');
        let expand = |name: &str| match name.strip_prefix('~') {
            Some(private) => format!("{namespace}/{node}{private}"),
            None if name.starts_with('/') => name.to_owned(),
            None => format!("{namespace}/{name}"),
        };
        let topic = expand(topic);
        let applies = |rule: &&Rule| {
            rule.node.as_ref().is_none_or(|name| name == node) && expand(&rule.name) == topic
        };
        let remapped = self.remappings.iter().find(applies);
        remapped.map_or(topic.clone(), |rule| expand(&rule.value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Arguments {
        Arguments::parse(line.split_whitespace().map(str::to_owned))
    }

    #[test]
    fn topics_resolve_as_in_rcl() {
        for (line, namespace, expected) in [
            ("", "/", "/seen"),
            ("", "/a/b", "/a/b/seen"),
            ("--ros-args -r seen:=eyes", "/a", "/a/eyes"),
            ("--ros-args --remap /a/seen:=/eyes", "/a", "/eyes"),
            ("--ros-args -r me:seen:=~/eyes", "/a", "/a/me/eyes"),
            ("--ros-args -r you:seen:=eyes", "/", "/seen"),
            ("--ros-args -r seen:=one -r seen:=two", "/", "/one"),
        ] {
            let resolved = parse(line).resolve("seen", namespace, "me");
            assert_eq!(resolved, expected, "{line}");
        }
    }

    #[test]
    fn words_are_sorted_by_kind() {
        let arguments = parse("one --ros-args -p me:a:=1 --params-file f --log-level info -- two");
        assert!(arguments.assigns("a") && !arguments.assigns("me"));
        assert_eq!(arguments.parameter_files, ["f"]);
        assert_eq!(arguments.others, ["one", "two"]);
    }
}
