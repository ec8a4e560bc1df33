using Mesh.V1;

namespace Mesh.Cli;

/// <summary>Keeps the progress that it passes on.</summary>
internal sealed class ProgressHistory(IProgress<Progress> next, ICollection<Progress> kept) : IProgress<Progress>
{
    public void Report(Progress value)
    {
        kept.Add(value);
        next.Report(value);
    }
}
