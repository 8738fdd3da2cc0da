//! Options as a list with commas, as in `-o` and in a path.

use super::table::{SETTINGS, Setting, Value};
use super::values::{Command, Settings};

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

/// `settings` with the options of a `list` in a path, or what is wrong with that.
pub(crate) fn in_path(settings: &Settings, list: &str) -> Result<Settings, String> {
    let mut settings = settings.clone();
    for item in items([list].into_iter()) {
        apply_in_path(&mut settings, &item)?;
    }
    settings.check(Command::Mount)?;
    Ok(settings)
}

fn apply_in_path(settings: &mut Settings, Item { name, value, .. }: &Item) -> Result<(), String> {
    let setting = Setting::named(name).filter(|setting| setting.works_in_paths);
    let setting = setting.ok_or_else(|| format!("{name:?} is not an option for a path"))?;
    match (&setting.value, value.as_deref()) {
        (Value::Switch(set), value) => {
            let is_on = switch(value).ok_or_else(|| format!("{name} takes only yes or no"))?;
            set(settings, is_on);
            Ok(())
        }
        (Value::One(parser) | Value::List(parser), None) => {
            Err(format!("{name} needs a value: {name}={}", parser.syntax()))
        }
        (_, Some(value)) => setting
            .apply(settings, value)
            .map_err(|why| format!("{name}: {why}")),
    }
}

/// The text of `@help`.
pub(crate) fn path_help() -> String {
    let mut text = String::from(
        "In any directory or picture's folder, @ and a list of options name the same place as it\n\
         looks with those options:\n\
         \n\
         \x20 cp logo.bmp/@fit=128x64,dither=diffusion/logo.xbm .\n\
         \x20 cp fax.tif/@flat=png,split,square-pixels/* pages/\n\
         \n\
         A switch is turned off as in invert=no. For a name that does not work, the log says why.\n",
    );
    for setting in SETTINGS.iter().filter(|setting| setting.works_in_paths) {
        let value = match &setting.value {
            Value::Switch(_) => String::new(),
            Value::One(parser) | Value::List(parser) => format!("={}", parser.syntax()),
        };
        let summary = setting.summary().replace("--", "");
        text += &format!("\n{}{value}\n    {summary}\n", setting.name);
    }
    text
}
