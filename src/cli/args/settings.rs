//! The rows of the table of options, as a command's flags.

use std::ops::Deref;

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches};

use crate::settings::{Command, SETTINGS, Setting, Settings, Value};

/// The settings that the command with this discriminant takes.
pub(in crate::cli) struct SettingArgs<const COMMAND: u8>(Settings);

pub(super) const MOUNT: u8 = Command::Mount as u8;
pub(super) const CONVERT: u8 = Command::Convert as u8;
pub(super) const INFO: u8 = Command::Info as u8;
pub(super) const CHECK: u8 = Command::Check as u8;

impl<const COMMAND: u8> SettingArgs<COMMAND> {
    fn rows() -> impl Iterator<Item = &'static Setting> {
        SETTINGS.iter().filter(|setting| {
            setting
                .commands
                .iter()
                .any(|&command| command as u8 == COMMAND)
        })
    }
}

fn flag(setting: &'static Setting) -> Arg {
    let line = setting.summary();
    let flag = Arg::new(setting.name)
        .long(setting.name)
        .help_heading(setting.heading)
        .help(line);
    let flag = if line == setting.help {
        flag
    } else {
        flag.long_help(setting.help)
    };
    let (Value::One(parser) | Value::List(parser)) = &setting.value else {
        return flag.action(ArgAction::SetTrue);
    };
    let is_list = matches!(setting.value, Value::List(_));
    let flag = flag
        .value_name(parser.placeholder)
        .default_values(parser.default)
        .allow_hyphen_values(is_list);
    match (parser.choices)() {
        choices if choices.is_empty() => {
            flag.value_parser(|text: &str| setting.validate(text).map(|()| text.to_owned()))
        }
        choices => flag.value_parser(PossibleValuesParser::new(choices)),
    }
}

impl<const COMMAND: u8> Args for SettingArgs<COMMAND> {
    fn augment_args(command: clap::Command) -> clap::Command {
        let command = command.args(Self::rows().map(flag));
        match COMMAND {
            CONVERT => command
                // Its sizes need not be known ahead.
                .mut_arg("png-compression", |flag| flag.default_value("fast"))
                .mut_arg("split", |flag| {
                    let help = "Write a file of several images as a directory: fax.tif/fax.01.png";
                    flag.conflicts_with("gallery").help(help).long_help(None)
                })
                .mut_arg("gallery", |flag| {
                    flag.conflicts_with("to")
                        .help("Write a web site of the pictures in a directory tree, with a search")
                }),
            _ => command,
        }
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<const COMMAND: u8> FromArgMatches for SettingArgs<COMMAND> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut settings = Self(Settings::default());
        settings.update_from_arg_matches(matches).map(|()| settings)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for setting in Self::rows() {
            if let Value::Switch(set) = setting.value {
                set(&mut self.0, matches.get_flag(setting.name));
            } else if let Some(value) = matches.get_one::<String>(setting.name)
                && !is_left_alone(setting, value, matches)
            {
                setting
                    .apply(&mut self.0, value)
                    .map_err(|why| clap::Error::raw(ErrorKind::InvalidValue, why))?;
            }
        }
        Ok(())
    }
}

/// Whether an option was not given, and has the `value` that [`Settings::default`] has for it.
fn is_left_alone(setting: &Setting, value: &str, matches: &ArgMatches) -> bool {
    let (Value::One(parser) | Value::List(parser)) = &setting.value else {
        return false;
    };
    let is_default = matches.value_source(setting.name) == Some(ValueSource::DefaultValue);
    is_default && parser.default == Some(value)
}

impl<const COMMAND: u8> Deref for SettingArgs<COMMAND> {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.0
    }
}
