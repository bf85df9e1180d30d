//! Parses what r2r does not expose of the command line: remappings, parameters and log levels.

/// The options between `--ros-args` and `--` that our nodes need. Malformed ones are skipped here,
/// since rcl reports them.
#[derive(Debug, Default)]
pub(super) struct Arguments {
    remappings: Vec<Rule>,
    pub(super) parameter_sources: Vec<ParameterSource>,
    /// Each is `[logger:=]level`.
    log_levels: Vec<String>,
    pub(super) disables_rosout: bool,
    /// The arguments outside `--ros-args`.
    pub(super) others: Vec<String>,
}

/// A `-p` or a `--params-file` option.
#[derive(Debug)]
pub(super) enum ParameterSource {
    Assignment(Rule),
    File(String),
}

/// The `[node:]name:=value` of a remapping or a parameter assignment.
#[derive(Debug)]
pub(super) struct Rule {
    pub(super) node: Option<String>,
    pub(super) name: String,
    pub(super) value: String,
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
            let sources = &mut arguments.parameter_sources;
            match (for_ros, word.as_str()) {
                (_, "--ros-args") => for_ros = true,
                (true, "--") => for_ros = false,
                (true, "-r" | "--remap") => arguments.remappings.extend(rule()),
                (true, "-p" | "--param") => sources.extend(rule().map(ParameterSource::Assignment)),
                (true, "--params-file") => sources.extend(words.next().map(ParameterSource::File)),
                (true, "--log-level") => arguments.log_levels.extend(words.next()),
                (true, "--disable-rosout-logs") => arguments.disables_rosout = true,
                (true, "--enable-rosout-logs") => arguments.disables_rosout = false,
                (true, _) => {}
                (false, _) => arguments.others.push(word),
            }
        }
        arguments
    }

    pub(super) fn parameter_files(&self) -> impl Iterator<Item = &str> {
        self.parameter_sources
            .iter()
            .filter_map(|source| match source {
                ParameterSource::File(file) => Some(file.as_str()),
                ParameterSource::Assignment(_) => None,
            })
    }

    /// The level of `logger`, in lower case. A logger without a level of its own takes its nearest
    /// ancestor's, or else the default level. `robot1` is the parent of `robot1.explorer`.
    pub(super) fn log_level(&self, logger: &str) -> Option<String> {
        let ancestors = logger.rmatch_indices('.').map(|(dot, _)| &logger[..dot]);
        let level_of = |wanted: &str| {
            let rules = self.log_levels.iter().rev();
            let mut rules = rules.map(|rule| rule.split_once(":=").unwrap_or(("", rule)));
            let (_, level) = rules.find(|&(name, _)| name == wanted)?;
            Some(level.to_lowercase()).filter(|level| level != "unset")
        };
        let mut names = [logger].into_iter().chain(ancestors).chain([""]);
        names.find_map(level_of)
    }

    /// The fully qualified name of `topic` for the node `node` in `namespace`, after remapping.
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
        assert_eq!(arguments.parameter_sources.len(), 2);
        assert_eq!(arguments.parameter_files().collect::<Vec<_>>(), ["f"]);
        assert_eq!(arguments.others, ["one", "two"]);
    }

    #[test]
    fn the_nearest_log_level_counts() {
        for (levels, expected) in [
            ("rcl:=debug", None),
            ("warn DEBUG", Some("debug")),
            ("a:=error warn", Some("error")),
            ("a.b.me:=debug a.b:=error a:=warn", Some("debug")),
            ("a.b.me:=unset a.b.m:=error warn", Some("warn")),
        ] {
            let options = levels.replace(' ', " --log-level ");
            let level = parse(&format!("--ros-args --log-level {options}")).log_level("a.b.me");
            assert_eq!(level.as_deref(), expected, "{levels}");
        }
    }
}
