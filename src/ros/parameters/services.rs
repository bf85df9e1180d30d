//! The services behind `ros2 param`, for parameters that cannot change.
//!
//! r2r's own parameter services panic when a response cannot be sent, and never answer again. That
//! happens whenever a client calls before DDS has discovered its reader.

use std::sync::Arc;

use anyhow::{Context, Result};
use futures::StreamExt;
use r2r::rcl_interfaces::msg::{
    ListParametersResult, ParameterDescriptor, ParameterType, ParameterValue, SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use r2r::{ParameterValue as Value, QosProfile, WrappedServiceTypeSupport};
use tokio::runtime::Handle;

use super::Table;
use crate::ros::log::Log;

/// Offers the six services on `node`, and answers them on `runtime`.
pub(in crate::ros) fn serve(
    node: &mut r2r::Node,
    runtime: &Handle,
    log: &Log,
    table: Table,
) -> Result<()> {
    let mut server = Server {
        node,
        runtime,
        log,
        table: Arc::new(table),
    };
    server.offer::<ListParameters::Service>("list_parameters", |table, request| {
        // None of our parameter names has a dot, so a prefix can only match a whole name.
        let is_wanted =
            |name: &&String| request.prefixes.is_empty() || request.prefixes.contains(name);
        let names = table.keys().filter(is_wanted).cloned().collect();
        ListParameters::Response {
            result: ListParametersResult {
                names,
                prefixes: Vec::new(),
            },
        }
    })?;
    server.offer::<GetParameters::Service>("get_parameters", |table, request| {
        let values = request.names.iter().map(|name| value_of(table, name));
        GetParameters::Response {
            values: values.collect(),
        }
    })?;
    server.offer::<GetParameterTypes::Service>("get_parameter_types", |table, request| {
        let types = request.names.iter().map(|name| value_of(table, name).type_);
        GetParameterTypes::Response {
            types: types.collect(),
        }
    })?;
    server.offer::<DescribeParameters::Service>("describe_parameters", |table, request| {
        let descriptors = request.names.iter().map(|name| descriptor(table, name));
        DescribeParameters::Response {
            descriptors: descriptors.collect(),
        }
    })?;
    server.offer::<SetParameters::Service>("set_parameters", |_, request| {
        SetParameters::Response {
            results: vec![refusal(); request.parameters.len()],
        }
    })?;
    server.offer::<SetParametersAtomically::Service>("set_parameters_atomically", |_, _| {
        SetParametersAtomically::Response { result: refusal() }
    })
}

struct Server<'a> {
    node: &'a mut r2r::Node,
    runtime: &'a Handle,
    log: &'a Log,
    table: Arc<Table>,
}

impl Server<'_> {
    fn offer<S: WrappedServiceTypeSupport + Send + 'static>(
        &mut self,
        name: &'static str,
        answer: fn(&Table, &S::Request) -> S::Response,
    ) -> Result<()> {
        let requests = self
            .node
            .create_service::<S>(&format!("~/{name}"), QosProfile::default());
        let mut requests = requests.with_context(|| format!("cannot offer {name}"))?;
        let (table, log) = (Arc::clone(&self.table), self.log.clone());
        self.runtime.spawn(async move {
            while let Some(request) = requests.next().await {
                let response = answer(&table, &request.message);
                if let Err(problem) = request.respond(response) {
                    log.warn(format_args!("cannot answer a call to {name}: {problem}"));
                }
            }
        });
        Ok(())
    }
}

fn value_of(table: &Table, name: &str) -> ParameterValue {
    let mut message = ParameterValue::default();
    message.type_ = match table.get(name).map(|parameter| parameter.value.clone()) {
        Some(Value::Bool(flag)) => {
            message.bool_value = flag;
            ParameterType::PARAMETER_BOOL as u8
        }
        Some(Value::Integer(number)) => {
            message.integer_value = number;
            ParameterType::PARAMETER_INTEGER as u8
        }
        Some(Value::Double(number)) => {
            message.double_value = number;
            ParameterType::PARAMETER_DOUBLE as u8
        }
        Some(Value::String(text)) => {
            message.string_value = text;
            ParameterType::PARAMETER_STRING as u8
        }
        Some(Value::StringArray(texts)) => {
            message.string_array_value = texts;
            ParameterType::PARAMETER_STRING_ARRAY as u8
        }
        // `Parameters` declares no other kind.
        _ => ParameterType::PARAMETER_NOT_SET as u8,
    };
    message
}

fn descriptor(table: &Table, name: &str) -> ParameterDescriptor {
    ParameterDescriptor {
        name: name.to_owned(),
        type_: value_of(table, name).type_,
        description: table
            .get(name)
            .map_or("", |parameter| parameter.description)
            .to_owned(),
        read_only: true,
        ..ParameterDescriptor::default()
    }
}

fn refusal() -> SetParametersResult {
    SetParametersResult {
        successful: false,
        reason: "parameters are read only when the node starts".to_owned(),
    }
}
