//! Options as a list with commas, as in `-o` and in a path.

use super::table::{Setting, Value};
use super::values::Settings;

/// One option of a list.
pub(crate) struct Item<'a> {
    /// As it is written.
    pub text: &'a str,
    /// With dashes for underscores.
    pub name: String,
    pub value: Option<String>,
}

/// Splits `lists` at their commas, but for those within a list such as `views=png,bmp`.
pub(crate) fn items<'a>(lists: impl Iterator<Item = &'a str>) -> impl Iterator<Item = Item<'a>> {
    let mut parts = lists.flat_map(|list| list.split(',')).peekable();
    std::iter::from_fn(move || {
        let text = parts.next()?;
        let (name, value) = text
            .split_once('=')
            .map_or((text, None), |(name, value)| (name, Some(value)));
        let name = name.replace('_', "-");
        let mut value = value.map(String::from);
        if let Some(
            setting @ Setting {
                value: Value::List(_),
                ..
            },
        ) = Setting::named(&name)
            && let Some(value) = &mut value
        {
            while let Some(more) = parts.next_if(|part| setting.validate(part).is_ok()) {
                *value += &format!(",{more}");
            }
        }
        Some(Item { text, name, value })
    })
}

/// What a value says of an option that is on or off.
pub(crate) fn switch(value: Option<&str>) -> Option<bool> {
    match value {
        None | Some("1" | "true" | "yes" | "on") => Some(true),
        Some("0" | "false" | "no" | "off") => Some(false),
        Some(_) => None,
    }
}

/// `settings` with the options of a `list` in a path, if that is all that it has.
pub(crate) fn in_path(settings: &Settings, list: &str) -> Option<Settings> {
    let mut settings = settings.clone();
    for Item { name, value, .. } in items([list].into_iter()) {
        let setting = Setting::named(&name).filter(|setting| setting.works_in_paths)?;
        match setting.value {
            Value::Switch(set) => set(&mut settings, switch(value.as_deref())?),
            _ => setting.apply(&mut settings, &value?).ok()?,
        }
    }
    settings.check().ok().map(|()| settings)
}
