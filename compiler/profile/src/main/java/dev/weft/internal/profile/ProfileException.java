package dev.weft.internal.profile;

/** A profile is wrong, or there is none of the given name. The message is meant for the user. */
public final class ProfileException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    public ProfileException(String message) {
        super(message);
    }

    public ProfileException(String message, Throwable cause) {
        super(message, cause);
    }
}
