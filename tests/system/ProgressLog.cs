using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Keeps progress in order, on the thread that reports it.</summary>
internal sealed class ProgressLog(Action<Progress>? heard = null) : IProgress<Progress>
{
    public List<Progress> Steps { get; } = [];

    public void Report(Progress value)
    {
        Steps.Add(value);
        heard?.Invoke(value);
    }
}
