using Grpc.Core;
using Mesh.Model;
using Mesh.V1;
using IMethod = Mesh.Model.IMethod;

namespace Mesh.Hosting;

/// <summary>Reads what every call to a problem's service brings: options, and a scenario.</summary>
internal sealed class Jobs(IEnumerable<IMethod> methods, Limits limits)
{
    private readonly ILookup<Problem, IMethod> _methods = methods.ToLookup(method => method.Problem);

    /// <summary>
    /// Adds what is wrong with the options to <paramref name="faults"/>; the job is then not to be run.
    /// </summary>
    public Job Choose(Problem problem, SolveOptions? given, Faults faults)
    {
        if (!_methods.Contains(problem))
            throw RpcErrors.Create(StatusCode.Unimplemented, "NO_METHOD", $"This worker has no method for {problem}.");

        var offered = _methods[problem];
        var options = EffectiveOptions.Read(
            given, [.. offered.Select(method => (method.Name, method.Features))],
            defaultGap: problem == Problem.Rates ? 1e-7 : 0.01, faults).Within(limits);
        return new(offered.FirstOrDefault(method => method.Name == options.Method, offered.First()), options)
        {
            Routes = [.. given?.Routes ?? []],
        };
    }

    /// <summary>Throws the scenario's faults together with those already found in the options.</summary>
    public Network Validate(Scenario? scenario, Job job, Faults faults)
    {
        Network? network = null;
        try
        {
            network = Network.From(scenario ?? throw new InvalidInputException("scenario", "is required"), limits);
            new GivenRoutes(network, job.Routes).Require();
        }
        catch (InvalidInputException invalid) when (!invalid.PastLimit)
        {
            foreach (var fault in invalid.Faults)
                faults.Top.Add(fault.Field, fault.Description);
        }

        faults.ThrowIfAny();
        return network!;
    }
}
