namespace EcoEpiGpu.Kernels.Programs;

/// <summary>Where a trajectory stands. Each phase of a program serves one status; past <see cref="Idle"/>, it is finished.</summary>
internal enum Status
{
    /// <summary>Just loaded. It is 0, like every slot that is not an input.</summary>
    Fresh,
    Running,
    Crossed,
    Polishing,
    Weighing,
    Squaring,
    Finishing,
    Switching,

    /// <summary>On its way to the last one-off change in time, at a stop on that way, at its end, and ready for the pass itself.</summary>
    Preceding,
    Pausing,
    Arriving,
    Dated,

    /// <summary>It had come to its end, and has been given a later one.</summary>
    Resumed,

    /// <summary>Its tangent or its states have been changed, and their history must follow.</summary>
    Revising,

    /// <summary>A trigger's condition has become true, and its jump is still to come.</summary>
    Triggered,

    /// <summary>The lane holds no trajectory.</summary>
    Idle,
    Equilibrium,
    Cycle,
    Torus,
    Chaos,
    Heteroclinic,

    /// <summary>It has all but come to rest, over a whole history.</summary>
    Calm,

    /// <summary>It is doing something that the program has no test for.</summary>
    Unsettled,

    /// <summary>It needs the long run.</summary>
    HandedOn,

    /// <summary>It is back on its section.</summary>
    Returned,
    OutOfTime,
    OutOfSteps,
    Stiff,
    Escaped,

    /// <summary>No step is short enough, as where the equations give NaN.</summary>
    Stalled,
    StepTooLong,

    /// <summary>Species in a denominator are about to underflow.</summary>
    Vanishing,

    /// <summary>A species is recovering from a trough deeper than a logarithm is followed.</summary>
    TooDeep,

    /// <summary>The longest delay spans more steps than its history holds.</summary>
    HistoryFull,

    /// <summary>It is <see cref="Triggered"/>, and the jump is left to the host.</summary>
    AtTrigger,

    /// <summary>It touches a trigger's surface, so that its error decides whether it jumps.</summary>
    Grazing,

    /// <summary>Its jumps come ever closer together.</summary>
    PilingUp,

    /// <summary>The first of the field's events has happened. Each later event has the next number.</summary>
    Event,
}
