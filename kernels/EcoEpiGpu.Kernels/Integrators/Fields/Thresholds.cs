namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>How errors are measured and where an integration stops, for the kernels and the reference path alike.</summary>
internal static class Thresholds
{
    /// <summary>No quantity in any unit is this large, and a product of five such still fits a double.</summary>
    public const double Escape = 1e60;

    /// <summary>The same for a jump, where a factor such as exp(-P) must leave a logarithm that still counts as present.</summary>
    public const double JumpEscape = 1e30;

    /// <summary>A species this deep, in e-folds, that no longer falls cannot be followed back: rounding would hide its gains.</summary>
    public const double DeepestCrash = 1e9;

    /// <summary>A rate this large, pointing outwards, is a blow-up faster than any power: the next steps would overflow.</summary>
    public const double EscapeRate = 1e200;

    /// <summary>Each rejection cuts the step by up to 5, so this many in a row mean that no step will do.</summary>
    public const int RejectionsInARow = 100;

    /// <summary>An RK4 step whose estimated relative error is above this can invent or destroy an attractor.</summary>
    public const double FixedStepError = 1e-3;

    /// <summary>A state that starts at 0 grows like a power of t, and its relative error means nothing for this many fixed steps.</summary>
    public const int FixedWarmUp = 16;

    /// <summary>
    /// A fixed step may carry a species through zero only from below this share of its peak; from higher, the step jumped.
    /// </summary>
    public const double FixedCollapse = 0.1;

    /// <summary>A species has collapsed when its time left to zero is this share of the time gone, and shrinking.</summary>
    public const double CollapseTime = 1e-9;

    /// <summary>A collapsing species must also be below this share of its peak.</summary>
    public const double CollapseLevel = 1e-6;

    /// <summary>Below this share of its peak, a free state's error is measured against that share, since it may be crossing zero.</summary>
    public const double FreeFloor = 1e-4;

    /// <summary>Stop when a denominator is this small: its species are about to count as zero, which would spoil their ratio.</summary>
    public const double VanishingDenominator = 1e-100;

    /// <summary>Reject a step that leaves a denominator below this, so that the stop comes in time.</summary>
    public const double SpoiltDenominator = 1e-130;

    /// <summary>An error in a trough only shifts the time of recovery, so the tolerance grows by this for each e-fold of depth.</summary>
    public const double SlackPerDepth = 0.1;

    /// <summary>No controlled step multiplies a species by this much: a feed has just switched on.</summary>
    public const double SuddenGrowth = 1000;

    /// <summary>An absorbing species is not followed closely within this factor of its trace level.</summary>
    public const double TraceMargin = 1e9;

    /// <summary>Exponents and multipliers are wanted to fewer digits than the orbit.</summary>
    public const double TangentSlack = 30;

    /// <summary>A step that would carry a species through zero from above this many traces is a real crossing.</summary>
    public const double ClearOfTrace = 1e12;

    /// <summary>Below this tolerance, rounding is larger than the error that is being controlled.</summary>
    public const double TightestTolerance = 1e-13;

    /// <summary>A surplus of stiff steps that no passing phase of a cycle builds up.</summary>
    public const double StiffSurplus = 1500;

    /// <summary>A forced oscillation of less than this share of a state is rest.</summary>
    public const double LeastForcedAmplitude = 1e-7;

    /// <summary>To a kernel, a species this many e-folds below its peak throughout a return may be dying.</summary>
    public const double ScarceDepth = 14;

    /// <summary>A species this many e-folds below its peak has no effect that a verdict could see.</summary>
    public const double FadedDepth = 20;

    /// <summary>
    /// Under jumps, a stage that is this many e-folds below its peak at one phase of a cycle, and ever lower there, is a year class that is
    /// dying out. The stage itself lives on in the other phases.
    /// </summary>
    public const double EmptyClassDepth = 60;

    /// <summary>Returns this close, as a share of the amplitude, may be the same point of a shorter cycle.</summary>
    public const double SamePoint = 1e-3;

    /// <summary>An unforced tangent that shrinks by more e-folds in a return is lost beside its part along the flow.</summary>
    public const double LeastExponentPerReturn = -10;

    /// <summary>Chaos must part neighbours by this many e-folds. Shear alone gives only the logarithm of the returns.</summary>
    public const double LeastParting = 30;

    /// <summary>
    /// The last few blocks of returns must keep up this share of the mean divergence, or a transient may just have ended.
    /// </summary>
    public const double StillParting = 1.0 / 3;

    /// <summary>
    /// A cycle that amplifies errors a millionfold on its way round looks like chaos. So an aperiodic verdict must still hold
    /// after this share more returns at a tighter tolerance.
    /// </summary>
    public const double Confirmation = 0.25;

    /// <summary>
    /// If a state's range on chaos is this many times that of the later part, the rest held a transient, and is left out.
    /// </summary>
    public const double WilderTransient = 1.2;
}
