export const INDIFFERENT_HASH = "ActiveSupport::HashWithIndifferentAccess";
export const TIME_WITH_ZONE = "ActiveSupport::TimeWithZone";
