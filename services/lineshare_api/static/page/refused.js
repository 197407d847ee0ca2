// A step that cannot be taken; its message is for the user.
export class Refused extends Error {}
