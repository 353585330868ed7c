/** The classes of Rails that Psych's documents spell in more than one way. */
export const TIME_ZONE = "ActiveSupport::TimeZone";
export const TIME_VALUE = "ActiveRecord::Type::Time::Value";
export const PARAMETERS = "ActionController::Parameters";
