/** The classes of Rails that Psych's documents spell in more than one way. */
export const INDIFFERENT_HASH = "ActiveSupport::HashWithIndifferentAccess";
export const TIME_WITH_ZONE = "ActiveSupport::TimeWithZone";
export const TIME_ZONE = "ActiveSupport::TimeZone";
export const PARAMETERS = "ActionController::Parameters";
