/** The applications that a History Server offers for reading. */

export interface IApplicationList {
  applications: IListedApplication[];
  /** Whether the server has older applications that are not in this list. */
  isCut: boolean;
}

/** One of a History Server's applications. */
export interface IListedApplication {
  id: string;
  name: string;
  /** Newest first. */
  attempts: {
    attemptId?: string;
    user?: string;
    startTime?: number;
    duration?: number;
    isComplete: boolean;
  }[];
}
