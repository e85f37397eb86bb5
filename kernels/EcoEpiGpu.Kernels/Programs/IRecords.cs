namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// Numbers that can be read from any place on, so that the places within are constants. No loop may carry a view from one pass to the
/// next: ILGPU would make a generic pointer of it, which some OpenCL devices lack.
/// </summary>
internal interface IView<TSelf> : INumbers
    where TSelf : struct, IView<TSelf>
{
    TSelf From(int at);
}

/// <summary>A view of a trajectory's work space, with the operation on a <see cref="HistoryRing"/> that a back end can speed up.</summary>
internal interface IRecords<TSelf> : IView<TSelf>
    where TSelf : struct, IRecords<TSelf>
{
    /// <summary>
    /// Gives the values at s of that many polynomials, whose coefficients come power by power, so far apart. It is Horner's rule, in fused
    /// multiply-adds.
    /// </summary>
    void Evaluate<TValues>(int apart, int count, double s, TValues values)
        where TValues : struct, INumbers;
}
