//! A request's settings as options of a command.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use ratiolab_core::request::{Request, Setting};

/// One option for each setting of `R`, and the request that they make.
pub struct Options<R>(pub R);

fn argument<R: Request>(setting: &'static Setting<R>) -> Arg {
    let argument = Arg::new(setting.name).long(setting.name).help(setting.help);
    if setting.placeholder.is_empty() {
        return argument.action(ArgAction::SetTrue);
    }
    // Trying the value here lets clap name the option in its message.
    let check = |text: &str| (setting.apply)(&mut R::default(), text).map(|()| text.to_owned());
    argument.value_name(setting.placeholder).value_parser(check).allow_negative_numbers(true)
}

impl<R: Request> Args for Options<R> {
    fn augment_args(command: Command) -> Command {
        command.args(R::SETTINGS.iter().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<R: Request> FromArgMatches for Options<R> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = R::SETTINGS.iter().filter_map(|setting| {
            let text = match setting.placeholder {
                "" => matches.get_flag(setting.name).then_some("true")?,
                _ => matches.get_one::<String>(setting.name)?,
            };
            Some((setting.name, text))
        });
        let invalid = |cause| clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause);
        R::from_pairs(given).map(Self).map_err(invalid)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}
