//! Converts a call's keyword arguments to the library's types.
//!
//! A value may be a string in the program's syntax, such as `"50k"`. Numbers, lists and
//! `timedelta`s are turned into strings and go through the same parsers, so both front ends accept
//! the same values.

use std::fmt::Display;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDelta, PyDict, PyFloat, PyString};
use treelet::ReadOptions;
use treelet::frontend::values;

#[derive(FromPyObject)]
pub(crate) struct Keywords<'py>(pub Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// The argument `name`, or `None` if it is missing, `None` or `False`.
    pub fn given(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        let is_given = |value: &Bound<PyAny>| !value.is_none() && value.extract().unwrap_or(true);
        Ok(self.0.get_item(name)?.filter(is_given))
    }

    pub fn get<T, E: Display>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        let Some(value) = self.given(name)? else { return Ok(None) };
        let parsed = parse(&spelled(&value)?.extract::<String>()?);
        parsed.map(Some).map_err(|problem| invalid(name, &value, problem))
    }

    pub fn switch(&self, name: &str) -> PyResult<Option<bool>> {
        let Some(value) = self.0.get_item(name)? else { return Ok(None) };
        match value.extract::<i64>() {
            Ok(number @ (0 | 1)) => Ok(Some(number == 1)),
            _ => value.extract().map_err(|_| invalid(name, &value, "expected True or False")),
        }
    }

    /// A list of names, given as one comma-separated `str` or as a sequence. In a sequence of two
    /// or more, a name may contain commas.
    pub fn names(&self, name: &str) -> PyResult<Option<Vec<String>>> {
        let Some(value) = self.given(name)? else { return Ok(None) };
        let names = match is_list(&value)? {
            true => items(&value)?,
            false => values::names(&spelled(&value)?.extract::<String>()?),
        };
        // A list with a single item, such as ["a,b"], is split at its commas.
        Ok(Some(match &names[..] {
            [only] => values::names(only),
            _ => names.iter().map(|name| name.trim().to_owned()).collect(),
        }))
    }

    pub fn path(&self, name: &str) -> PyResult<Option<PathBuf>> {
        self.given(name)?.map(|value| path(name, &value)).transpose()
    }

    pub fn reading(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        options.input_format = self.get("input_format", str::parse)?;
        options.columns = self.names("columns")?;
        options.header = self.switch("header")?;
        options.delimiter = self.get("delimiter", values::delimiter)?;
        options.encoding = self.get("encoding", str::parse)?;
        options.ids = self.get("ids", values::choice)?;
        options.bipartite = self.switch("bipartite")?.unwrap_or_default();
        options.skip_bad_lines = self.switch("skip_bad_lines")?.unwrap_or_default();
        options.strict = self.switch("strict")?.unwrap_or_default();
        options.directed = self.switch("directed")?.unwrap_or_default();
        options.labels = self.path("labels")?;
        options.label_columns = self.names("label_columns")?;
        if options.label_columns.is_some() && options.labels.is_none() {
            let problem = "`label_columns` is for a file of labels; give its path as `labels`";
            return Err(PyValueError::new_err(problem));
        }
        options.label_attribute = self.get("label_attribute", str::parse)?;
        options.labelled = self.switch("labelled")?.unwrap_or_default();
        options.weight_column = self.get("weight_column", str::parse)?;
        options.min_weight = self.get("min_weight", str::parse)?;
        options.edge_labels = self.get("edge_labels", str::parse)?;
        options.signed = self.switch("signed")?.unwrap_or_default();
        options.edge_labelled = self.switch("edge_labelled")?.unwrap_or_default();
        Ok(options)
    }
}

pub(crate) fn needed<T>(name: &str, value: Option<T>) -> PyResult<T> {
    value.ok_or_else(|| PyValueError::new_err(format!("`{name}` is needed; give it a value")))
}

pub(crate) fn path(name: &str, value: &Bound<PyAny>) -> PyResult<PathBuf> {
    let path: PathBuf = spelled(value)?.extract()?;
    if path.as_os_str().is_empty() || value.extract::<bool>().is_ok() {
        return Err(invalid(name, value, "expected a path"));
    }
    Ok(path)
}

fn invalid(name: &str, value: &Bound<PyAny>, problem: impl Display) -> PyErr {
    PyValueError::new_err(format!("invalid value {value:?} for `{name}`: {problem}"))
}

/// Converts a value to a `str` that the parsers accept.
fn spelled<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let text = if value.is_instance_of::<PyString>() || value.hasattr("__fspath__")? {
        return value.py().import("os")?.call_method1("fsdecode", (value,));
    } else if let Some(nanoseconds) = nanoseconds(value)? {
        let sign = if nanoseconds < 0 { "-" } else { "" };
        let length = nanoseconds.unsigned_abs();
        format!("{sign}{}.{:09}s", length / 1_000_000_000, length % 1_000_000_000)
    } else if is_list(value)? {
        items(value)?.join(",")
    } else {
        match value.cast::<PyFloat>().map(|float| float.value()) {
            Ok(whole) if whole.fract() == 0.0 => format!("{:.0}", whole + 0.0),
            _ => value.str()?.extract()?,
        }
    };
    Ok(PyString::new(value.py(), &text).into_any())
}

fn is_list(value: &Bound<PyAny>) -> PyResult<bool> {
    Ok(!value.is_instance_of::<PyString>() && value.get_type().hasattr("__iter__")?)
}

fn items(list: &Bound<PyAny>) -> PyResult<Vec<String>> {
    list.try_iter()?.map(|item| spelled(&item?)?.extract()).collect()
}

/// The exact length of a `timedelta`, or of its pandas and NumPy equivalents. `None` for other
/// types.
fn nanoseconds(value: &Bound<PyAny>) -> PyResult<Option<i128>> {
    if value.get_type().name()? == "timedelta64" {
        return value.call_method1("astype", ("m8[ns]",))?.call_method0("item")?.extract();
    }
    if !value.is_instance_of::<PyDelta>() {
        return Ok(None);
    }
    let part = |name| value.getattr(name)?.extract::<i128>();
    let microseconds =
        (part("days")? * 86_400 + part("seconds")?) * 1_000_000 + part("microseconds")?;
    Ok(Some(microseconds * 1000 + part("nanoseconds").unwrap_or(0)))
}
