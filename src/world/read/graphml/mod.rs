//! GraphML, including yEd's groups and graphics, and the attributes of saved maps.

mod xml;

use rustc_hash::FxHashMap;

use self::xml::{Element, Xml};
use super::annotated::{AnnotatedGraph, EdgeRecord, Header, VertexRecord};
use super::counted;
use crate::world::error::excerpt;
use crate::world::{World, WorldError};

/// The attributes that are read from `<data>` elements. A key's name may match in any letter case.
const ATTRIBUTES: [&str; 18] = [
    "crs",
    "format",
    "format_version",
    "state",
    "homebase",
    "yaw",
    "label",
    "landmark",
    "visited",
    "x",
    "y",
    "z",
    "source_port",
    "target_port",
    "port_owner",
    "weight",
    "closed",
    YED_GRAPHICS,
];
/// The `yfiles.type` of the key under which yEd stores a node's shape and label.
const YED_GRAPHICS: &str = "nodegraphics";

/// The values of an element's attributes.
type Data = FxHashMap<&'static str, String>;

pub(super) fn recognises(text: &str) -> bool {
    ["<?xml", "<graphml", "<!--", "<!DOCTYPE", "<model "]
        .iter()
        .any(|start| text.trim_start().starts_with(start))
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    let mut reader = GraphMl::default();
    // Escapes in labels are undone only in a saved map, which the graph's own data identifies.
    // networkx moves that data behind the nodes, so it needs an earlier pass.
    if text.contains("\\u{") {
        reader.document(text, Pass::Header)?;
    }
    // An edge may come before its nodes, so the edges get a pass of their own.
    let graphs = reader.document(text, Pass::Nodes)?;
    reader.document(text, Pass::Edges)?;
    if graphs > 1 {
        warnings.push(format!(
            "read the first graph, and dropped {}",
            counted(graphs - 1, "other")
        ));
    }
    reader.graph.finish(&reader.header, warnings)
}

/// What one pass over the document collects. Every pass reads the keys and the graph's own data.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Header,
    Nodes,
    Edges,
}

#[derive(Default)]
struct GraphMl {
    /// The attribute that each declared key stands for, or `None` if that is not among
    /// `ATTRIBUTES`.
    keys: FxHashMap<String, Option<&'static str>>,
    node_defaults: Data,
    header: Header,
    graph: AnnotatedGraph,
}

impl GraphMl {
    /// Makes one pass over the first graph, and returns the number of graphs at the top level.
    fn document(&mut self, text: &str, pass: Pass) -> Result<usize, WorldError> {
        let (mut xml, root) = Xml::open(text)?;
        if root.name() != "graphml" {
            return Err(root.error(not_graphml(root.name())));
        }
        let mut graphs = 0;
        while let Some(child) = xml.child(&root)? {
            match child.name() {
                "key" => self.key(&mut xml, &child)?,
                "graph" if graphs == 0 => self.graph(&mut xml, &child, pass)?,
                _ => {}
            }
            graphs += usize::from(child.name() == "graph");
        }
        Ok(graphs)
    }

    fn key<'a>(&mut self, xml: &mut Xml<'a>, key: &Element<'a>) -> Result<(), WorldError> {
        let id = key.required("id")?;
        let name = key
            .attribute("yfiles.type")?
            .or(key.attribute("attr.name")?);
        let attribute = known_attribute(name.as_ref().unwrap_or(&id));
        // OSMnx's export for Gephi drops the `crs`, but is in degrees all the same.
        if name.as_deref() == Some("osmid") {
            self.header.crs.get_or_insert_with(|| "epsg:4326".into());
        }
        self.keys.insert(id, attribute);
        let is_for_nodes = key
            .attribute("for")?
            .is_none_or(|domain| domain == "node" || domain == "all");
        while let Some(child) = xml.child(key)? {
            if let Some(attribute) = attribute.filter(|_| is_for_nodes && child.name() == "default")
            {
                self.node_defaults.insert(attribute, xml.text(&child)?);
            }
        }
        Ok(())
    }

    fn graph<'a>(
        &mut self,
        xml: &mut Xml<'a>,
        graph: &Element<'a>,
        pass: Pass,
    ) -> Result<(), WorldError> {
        let directed = graph.attribute("edgedefault")?.as_deref() == Some("directed");
        while let Some(child) = xml.child(graph)? {
            match child.name() {
                "node" => self.node(xml, &child, pass)?,
                "edge" if pass == Pass::Edges => self.edge(xml, &child, directed)?,
                "hyperedge" => {
                    return Err(child.error("a hyperedge has no place in a simple graph"));
                }
                "data" => {
                    let field = match self.attribute_of(&child)? {
                        Some("format") => &mut self.header.format,
                        Some("format_version") => &mut self.header.version,
                        Some("state") => &mut self.header.state,
                        Some("homebase") => &mut self.header.homebase,
                        Some("crs") => &mut self.header.crs,
                        _ => continue,
                    };
                    *field = Some(xml.text(&child)?.trim().to_owned());
                    self.header
                        .check_version()
                        .map_err(|error| error.on_line(child.line))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn node<'a>(
        &mut self,
        xml: &mut Xml<'a>,
        node: &Element<'a>,
        pass: Pass,
    ) -> Result<(), WorldError> {
        let (mut data, mut drawn) = (Data::default(), VertexRecord::default());
        while let Some(child) = xml.child(node)? {
            match child.name() {
                "graph" => self.graph(xml, &child, pass)?,
                "data" if pass == Pass::Nodes => match self.attribute_of(&child)? {
                    Some(YED_GRAPHICS) => drawn = yed_graphics(xml, &child)?,
                    Some(attribute) => _ = data.insert(attribute, xml.text(&child)?),
                    None => {}
                },
                _ => {}
            }
        }
        if pass != Pass::Nodes {
            return Ok(());
        }
        let value = |name| data.get(name).or(self.node_defaults.get(name));
        let [x, y, z] = ["x", "y", "z"].map(|name| value(name).map(|text| coordinate(text)));
        let [label, landmark] = ["label", "landmark"].map(|name| {
            value(name).map(|text| match self.header.is_ours() {
                true => without_escapes(text),
                false => text.clone(),
            })
        });
        let record = VertexRecord {
            position: x
                .zip(y)
                .map(|(x, y)| [x, y, z.unwrap_or(0.0)])
                .or(drawn.position),
            yaw: value("yaw").map(|text| coordinate(text)),
            label: label.unwrap_or(drawn.label),
            landmark: landmark.unwrap_or_default(),
            is_unvisited: value("visited").is_some_and(|flag| is_word(flag, "false")),
        };
        self.graph
            .add_vertex(&node.required("id")?, record)
            .map_err(|error| error.on_line(node.line))
    }

    fn edge<'a>(
        &mut self,
        xml: &mut Xml<'a>,
        edge: &Element<'a>,
        directed: bool,
    ) -> Result<(), WorldError> {
        let mut data = Data::default();
        while let Some(child) = xml.child(edge)? {
            if child.name() == "data"
                && let Some(attribute) = self.attribute_of(&child)?
            {
                data.insert(attribute, xml.text(&child)?.trim().to_owned());
            }
        }
        let record = EdgeRecord {
            ends: [edge.required("source")?, edge.required("target")?],
            ports: ["source_port", "target_port"].map(|name| data.remove(name)),
            port_owner: data.remove("port_owner"),
            directed: edge
                .attribute("directed")?
                .map_or(directed, |flag| flag == "true" || flag == "1"),
            weighted: data.contains_key("weight"),
            closed: data.get("closed").is_some_and(|flag| is_word(flag, "true")),
        };
        self.graph
            .add_edge(&record)
            .map_err(|error| error.on_line(edge.line))
    }

    /// The attribute that a `<data>` element holds. An undeclared key is taken as the attribute's
    /// name, since files written by hand often omit the declarations.
    fn attribute_of(&self, data: &Element<'_>) -> Result<Option<&'static str>, WorldError> {
        let key = data.required("key")?;
        Ok(self
            .keys
            .get(&key)
            .copied()
            .unwrap_or_else(|| known_attribute(&key)))
    }
}

/// Why an XML file with this root element is refused.
fn not_graphml(root: &str) -> String {
    let expected = format!("expected a <graphml> element, found {}", excerpt(root));
    let (format, remedy) = match root {
        "model" => (
            "an openTCS plant model",
            "make an edge list of each path's sourcePoint and destinationPoint, or use a \
             LIF layout",
        ),
        "gexf" => ("GEXF", "export GraphML from Gephi"),
        "osm" => ("OpenStreetMap XML", "save it as GraphML with OSMnx"),
        _ => return expected,
    };
    format!("{expected}; this is {format}, which cannot be read: {remedy}")
}

/// Whether `flag` is `value` in any letter case. networkx writes booleans with a capital letter.
fn is_word(flag: &str, value: &str) -> bool {
    flag.trim().eq_ignore_ascii_case(value)
}

fn known_attribute(name: &str) -> Option<&'static str> {
    ATTRIBUTES
        .into_iter()
        .find(|known| known.eq_ignore_ascii_case(name))
}

fn coordinate(text: &str) -> f64 {
    text.trim().parse().unwrap_or(f64::NAN)
}

/// The centre and the first label of a shape that yEd drew. yEd's y axis points down, so y is
/// negated.
fn yed_graphics<'a>(xml: &mut Xml<'a>, data: &Element<'a>) -> Result<VertexRecord, WorldError> {
    let mut record = VertexRecord::default();
    while let Some(element) = xml.descendant(data)? {
        match element.name() {
            "Geometry" if record.position.is_none() => {
                let number = |name| {
                    Ok(element
                        .attribute(name)?
                        .map_or(0.0, |text| coordinate(&text)))
                };
                let [x, y, width, height]: [Result<f64, WorldError>; 4] =
                    ["x", "y", "width", "height"].map(number);
                record.position = Some([x? + width? / 2.0, -(y? + height? / 2.0), 0.0]);
            }
            "NodeLabel" if record.label.is_empty() => {
                xml.text(&element)?.trim().clone_into(&mut record.label)
            }
            _ => {}
        }
    }
    Ok(record)
}

/// Undoes the `\u{1b}` escapes that a saved map has for the characters that XML cannot carry.
fn without_escapes(text: &str) -> String {
    let mut pieces = text.split("\\u{");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let escape = piece.split_once('}').and_then(|(digits, rest)| {
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            let is_escaped = matches!(character, ..' ' | '\\' | '\u{fffe}' | '\u{ffff}')
                && !"\t\n\r".contains(character);
            is_escaped.then_some((character, rest))
        });
        match escape {
            Some((character, rest)) => {
                plain.push(character);
                plain.push_str(rest);
            }
            None => plain.extend(["\\u{", piece]),
        }
    }
    plain
}
