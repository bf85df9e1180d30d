//! The results of a check as JUnit XML, for CI.

use std::io;
use std::time::Duration;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

/// How one case went. The texts are a short reason and the details, and hold only what XML can
/// carry.
pub(crate) enum Case<'a> {
    Passed,
    Failed(&'a str, &'a str),
    Skipped(&'a str, &'a str),
}

pub(crate) struct Suite<'a> {
    pub(crate) name: &'a str,
    pub(crate) cases: Vec<(&'a str, Case<'a>)>,
    pub(crate) took: Duration,
    pub(crate) output: String,
}

impl Suite<'_> {
    pub(crate) fn write(&self, sink: impl io::Write) -> io::Result<()> {
        let mut xml = Writer::new_with_indent(sink, b' ', 2);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let count = |is_counted: fn(&Case) -> bool| {
            let cases = self.cases.iter().filter(|(_, case)| is_counted(case));
            cases.count().to_string()
        };
        let totals = [
            ("name", self.name.to_owned()),
            ("tests", count(|_| true)),
            ("failures", count(|case| matches!(case, Case::Failed(..)))),
            ("errors", "0".to_owned()),
            ("skipped", count(|case| matches!(case, Case::Skipped(..)))),
            ("time", format!("{:.3}", self.took.as_secs_f64())),
        ];
        xml.create_element("testsuite")
            .with_attributes(totals.iter().map(|(name, value)| (*name, value.as_str())))
            .write_inner_content(|xml| {
                for (name, case) in &self.cases {
                    self.write_case(xml, name, case)?;
                }
                let output = xml.create_element("system-out");
                output
                    .write_text_content(BytesText::new(&self.output))
                    .map(drop)
            })?;
        writeln!(xml.get_mut())
    }

    fn write_case(
        &self,
        xml: &mut Writer<impl io::Write>,
        name: &str,
        case: &Case,
    ) -> io::Result<()> {
        let names = [("classname", self.name), ("name", name)];
        let element = xml.create_element("testcase").with_attributes(names);
        let (tag, reason, details) = match *case {
            Case::Passed => return element.write_empty().map(drop),
            Case::Failed(reason, details) => ("failure", reason, details),
            Case::Skipped(reason, details) => ("skipped", reason, details),
        };
        let content = |xml: &mut Writer<_>| {
            let element = xml.create_element(tag).with_attribute(("message", reason));
            element
                .write_text_content(BytesText::new(details))
                .map(drop)
        };
        element.write_inner_content(content).map(drop)
    }
}
